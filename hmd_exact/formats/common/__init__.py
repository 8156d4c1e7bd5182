"""What all readers share: the context of a read, exact scalars and tensor construction."""
