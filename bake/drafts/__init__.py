"""Weaving drafts: which thread lies on the face at each crossing, and what each thread is like."""
