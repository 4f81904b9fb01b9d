/* Lets every flock succeed, as it does for jobs on separate nodes of many file systems. */
int flock(int file, int operation) { return 0; }
