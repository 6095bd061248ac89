package gc

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// Windows frees only whole reservations, so blocks are not cut from a larger one.
const hasHugePages = false

// mapWords returns fresh memory from the operating system, or nil if it has none. The alignment is 0 or a power of two.
func mapWords(bytes, alignment int) []Value {
	reserved, err := windows.VirtualAlloc(0, uintptr(bytes+alignment), windows.MEM_RESERVE, windows.PAGE_NOACCESS)
	if err != nil {
		return nil
	}
	start := reserved
	if alignment > 0 {
		start += -reserved % uintptr(alignment)
	}
	if _, err := windows.VirtualAlloc(start, uintptr(bytes), windows.MEM_COMMIT, windows.PAGE_READWRITE); err != nil {
		_ = windows.VirtualFree(reserved, 0, windows.MEM_RELEASE) // it holds only addresses
		return nil
	}
	return wordsAt(start, bytes/WordBytes)
}

// unmapWords reports whether the system took the run back.
func unmapWords(words []Value) bool {
	var info windows.MemoryBasicInformation
	return windows.VirtualQuery(AddressOf(words), &info, unsafe.Sizeof(info)) == nil &&
		windows.VirtualFree(info.AllocationBase, 0, windows.MEM_RELEASE) == nil
}

func canMap(bytes int) bool {
	words := mapWords(bytes, 0)
	return words != nil && unmapWords(words)
}

func discardWords([]Value) {}
