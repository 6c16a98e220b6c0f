"""The machinery that runs a formula: its vocabulary, its precisions, its threads and its compiled forms."""
