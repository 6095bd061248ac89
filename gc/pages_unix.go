//go:build unix

package gc

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

func mapBytes(bytes int) unsafe.Pointer {
	start, err := unix.MmapPtr(-1, 0, nil, uintptr(bytes), unix.PROT_READ|unix.PROT_WRITE, unix.MAP_ANON|unix.MAP_PRIVATE)
	if err != nil {
		return nil
	}
	return start
}

// mapWords returns fresh memory from the operating system, or nil if it has none. The alignment is 0 or a power of two.
func mapWords(bytes, alignment int) []Value {
	start := mapBytes(bytes + alignment)
	if start == nil {
		return nil
	}
	if alignment > 0 {
		// An end that the system does not take back has never been touched, and costs only addresses.
		before := -uintptr(start) % uintptr(alignment)
		if before > 0 {
			_ = unix.MunmapPtr(start, before)
		}
		start = unsafe.Add(start, before)
		_ = unix.MunmapPtr(unsafe.Add(start, bytes), uintptr(alignment)-before)
	}
	if alignment == hugePageBytes {
		adviseHugePages(unsafe.Slice((*byte)(start), bytes))
	}
	return unsafe.Slice((*Value)(start), bytes/WordBytes)
}

// unmapWords reports whether the system took the run back. If not, it still tries to free the pages.
func unmapWords(words []Value) bool {
	if unix.MunmapPtr(unsafe.Pointer(&words[0]), uintptr(len(words)*WordBytes)) == nil {
		return true
	}
	discardWords(words)
	return false
}

// discardWords lets the system take back whole pages, which stay mapped, with any contents.
func discardWords(words []Value) {
	_ = unix.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(&words[0])), len(words)*WordBytes), unix.MADV_DONTNEED) // only a hint
}

func canMap(bytes int) bool {
	start := mapBytes(bytes)
	return start != nil && unix.MunmapPtr(start, uintptr(bytes)) == nil
}
