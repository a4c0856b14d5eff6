"""What the local searches of real vectors share."""
