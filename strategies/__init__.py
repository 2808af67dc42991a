"""The strategy contract, the methods, and the features and networks that they share."""
