package gc_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/gc"
)

func TestALargeSymbolMapSplitsAndKeepsItsEntries(t *testing.T) {
	const count = 60_000
	h := testHeap(t, 0)
	names := gc.NewSymbolMap[int](&h.Heap, 16, 6)
	name := func(i int) gc.Value { return h.Intern(fmt.Sprint(i)) }
	for i := range count {
		names.Put(&h.Heap, gc.SymbolEntry[int]{Name: name(i), Value: i + 1})
	}
	require.Greater(t, names.Shards(), 5)
	clone := names.Clone()
	for i := 0; i < count; i += 2 {
		names.Remove(name(i))
	}
	for i := range count {
		if got := [2]int{names.Get(name(i)).Value, clone.Get(name(i)).Value}; got != [2]int{i % 2 * (i + 1), i + 1} {
			require.Failf(t, "a wrong value", "%v for %d", got, i)
		}
	}
}

func TestTheSymbolTableShrinksToOneShardAgain(t *testing.T) {
	h := testHeap(t, 0)
	h.roots = []gc.Value{h.Intern("kept")}
	for i := range 100_000 {
		h.Intern(fmt.Sprint(i))
	}
	h.Collect(true)
	h.ReleaseSpare()
	assert.Equal(t, h.roots[0], h.Intern("kept"))
	assert.Less(t, h.Budget().Used(), 64<<10)
}
