"""The bound `ng-paths`: on each line a path of `paths.ng`, which remembers its recent jobs."""
