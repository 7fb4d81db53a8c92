"""Arrays in, arrays out. Private: nothing here knows about swarms or problems."""
