package gc

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

// remapWords gives a mapped run another size, and perhaps another place. It returns nil if the system refuses.
func remapWords(words []Value, bytes int) []Value {
	start, err := unix.MremapPtr(unsafe.Pointer(&words[0]), uintptr(len(words)*WordBytes), nil, uintptr(bytes), unix.MREMAP_MAYMOVE)
	if err != nil {
		return nil
	}
	return unsafe.Slice((*Value)(start), bytes/WordBytes)
}
