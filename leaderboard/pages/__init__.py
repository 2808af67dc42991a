"""The pages of a leaderboard: its answers, its main table, and each protocol and method."""
