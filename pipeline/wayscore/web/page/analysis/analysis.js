// The Analysis panel: reach from a point, and what changed since an earlier version.

export class Analysis {
  isOpen = false;
  wantsPoint = false;
  state = {};

  pick() {}

  refresh() {}
}
