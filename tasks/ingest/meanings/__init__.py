"""What each row is: a failure, an end of observation, a fix, or nothing."""
