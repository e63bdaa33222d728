"""The numbers that the lessons of the Learn page draw."""
