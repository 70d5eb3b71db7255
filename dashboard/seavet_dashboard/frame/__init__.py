"""What every review page shares: the session, the queue, the evidence and the keys."""
