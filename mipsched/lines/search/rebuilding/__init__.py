"""Ruin and recreate: some batches are taken out, and their jobs go back one by one where they cost least.

It follows the string removals of Christiaens and Vanden Berghe (2020). Moving a job at a time favours plans
with many setups, since those leave their jobs the most places to be. This dissolves a batch in one step.
"""
