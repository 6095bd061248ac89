package gc

import "slices"

// ChunkWords is about how much of a long table a step of a full trace should take.
const ChunkWords = chunkBytes / WordBytes

// Chunk returns up to ChunkWords items, from an index that may be past the end.
func Chunk[T comparable](items []T, from int) []T {
	return items[min(from, len(items)):min(from+ChunkWords, len(items))]
}

// WeakList is a list that a client sweeps a little at a time. It keeps its order.
type WeakList[T comparable] struct {
	items []T
	// A sweep has got as far as next, and those from kept to there are a gap.
	kept, next int
}

// Add appends an item.
func (l *WeakList[T]) Add(item T) { l.items = append(l.items, item) }

// Items returns all that have not been swept out. The slice must not be changed.
func (l *WeakList[T]) Items() []T {
	if l.kept < l.next {
		l.items, l.next = slices.Delete(l.items, l.kept, l.next), l.kept
	}
	return l.items
}

// Clone returns a copy.
func (l *WeakList[T]) Clone() WeakList[T] { return WeakList[T]{items: slices.Clone(l.Items())} }

// Rewind starts a new sweep.
func (l *WeakList[T]) Rewind() {
	l.items = l.Items()
	l.kept, l.next = 0, 0
}

// Peek returns the item that the sweep is at, unless it is over.
func (l *WeakList[T]) Peek() (item T, ok bool) {
	if l.next == len(l.items) {
		l.items = l.Items()
		return item, false
	}
	return l.items[l.next], true
}

// Pass moves the sweep past that item.
func (l *WeakList[T]) Pass(keep bool) {
	if keep {
		l.items[l.kept] = l.items[l.next]
		l.kept++
	}
	l.next++
}
