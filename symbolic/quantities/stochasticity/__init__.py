"""Random environments, seasons, random maps and demographic chance."""
