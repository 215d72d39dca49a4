"""The process in which the workbench measures, so that a run can be cancelled and a crash ends only that run."""
