"""What the rewriter works with: a tune as slots in its text, and the changes made to them."""
