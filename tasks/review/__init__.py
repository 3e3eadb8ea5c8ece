"""What a stage review needs: baselines, comparisons, what-ifs, slides and charts to paste."""
