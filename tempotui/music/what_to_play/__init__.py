"""What a teacher would show over a chord: its scale, the note to aim for, and shapes and voicings."""
