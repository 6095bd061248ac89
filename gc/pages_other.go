//go:build !unix && !windows

package gc

// With no way to map memory, runs come from Go's heap and go back when Go collects.

// hasHugePages is set because aligning eight blocks at once wastes less than aligning each.
const hasHugePages = true

func mapWords(bytes, alignment int) []Value { return alignedFromGo(bytes, min(alignment, blockBytes)) }

func unmapWords([]Value) bool { return true }

func canMap(int) bool { return true }

func discardWords([]Value) {}
