//go:build !linux

package gc

func remapWords([]Value, int) []Value { return nil }
