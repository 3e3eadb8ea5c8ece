"""The parts of a what-if: its dates, its backward answers, and its words."""
