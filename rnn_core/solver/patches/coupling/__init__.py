"""The rows that tie the patches together, and their sparse least-squares solve."""
