"""The classical checks and views that stand beside a test of means."""
