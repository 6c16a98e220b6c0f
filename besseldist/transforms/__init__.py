"""The mathematics, each formula written once for every precision. Numbered equations are in docs/mathematics.md."""
