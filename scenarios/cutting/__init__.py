"""From recordings and epochs to ``Trials``: finding the cues, cutting, and joining."""
