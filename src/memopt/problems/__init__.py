"""Problems. The function `instances` of each suite gives those that its arguments choose."""
