"""From the tables of all sources to the cleaned tables of each plant."""
