"""The numbers that the Compare and Solve pages show."""
