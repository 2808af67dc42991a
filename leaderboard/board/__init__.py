"""The published leaderboard: protocols, their entries, and the pages generated from them."""
