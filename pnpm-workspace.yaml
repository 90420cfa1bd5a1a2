packages:
  - proto
  - packages/*
  - services/*
  - test

# Every binary we need ships inside its package, so no dependency runs an install script.
ignoreScripts: true
