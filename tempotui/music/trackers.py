"""The trackers on offer, by name."""

TRACKERS = {
    "particle": "Weighs many readings of the rhythm at once",
}
