"""Sheet music on paper, as SVG or PDF."""
