"""What makes a row, or a whole plant, wrong."""
