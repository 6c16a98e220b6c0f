"""The mathematics: each transform written once, for every precision."""
