"""The probability laws, one a file, on a base class that holds the methods they share."""
