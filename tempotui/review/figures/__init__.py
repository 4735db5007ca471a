"""The figures of a review, and the sentences that are drawn from them."""
