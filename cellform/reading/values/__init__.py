"""What stands in a cell: numbers, times, dates and names, as people write them."""
