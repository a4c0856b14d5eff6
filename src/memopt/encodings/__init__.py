"""A folder for each encoding but `Real`, with its distance, its operators and its local searches.

Nothing lists the folders: a file in conf/ names a class in one by its `_target_`.
"""
