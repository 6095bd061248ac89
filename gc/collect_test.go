package gc_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/shadowlisp/shadowlisp/gc"
)

func TestMinorCollectionCopiesOnlyYoungSurvivors(t *testing.T) {
	h := testHeap(t, 0)
	h.roots = []gc.Value{h.List(make([]gc.Value, 10_000)...)}
	h.Collect(true)
	before := h.Stats()
	h.SetCar(h.roots[0], h.List(gc.True, gc.True))
	h.List(gc.False, gc.False, gc.False)
	h.Collect(false)
	assert.Equal(t, before.FullCollections, h.Stats().FullCollections)
	assert.Equal(t, 2*gc.PairBytes, h.Stats().Copied-before.Copied)
	assert.Equal(t, 5*gc.PairBytes, h.Stats().Allocated-before.Allocated)
	assert.Equal(t, gc.True, h.roots[0].Car().Cdr().Car())
}

func TestStoresSurviveAnOverflowOfTheRememberedSet(t *testing.T) {
	const length = 200_000
	h := testHeap(t, 0)
	h.roots = []gc.Value{h.Filled(gc.KindVector, length, gc.False)}
	h.Collect(true)
	young := h.Cons(gc.True, gc.Nil)
	for i := range length {
		h.Set(h.roots[0], i, young)
	}
	assert.True(t, h.Due())
	h.Collect(false)
	require.NoError(t, h.Verify())
	assert.Equal(t, gc.True, h.roots[0].Field(0).Car())
	assert.Equal(t, h.roots[0].Field(0), h.roots[0].Field(length-1))
}

func TestATenuredNurseryIsCompactedLikeAnyBlock(t *testing.T) {
	h := testHeap(t, 0)
	for h.roots = []gc.Value{gc.Nil}; h.Stats().Allocated < 4<<20; { // so that the nursery grows
		if h.roots[0] = h.Cons(gc.True, h.roots[0]); h.Due() {
			h.Collect(false)
		}
	}
	h.Collect(false)
	long := h.Filled(gc.KindVector, 10_000, h.Cons(gc.False, gc.Nil))
	require.True(t, h.IsYoung(long))
	identity := h.Identity(long, true)
	h.roots[0], h.changedWords = long, 1<<30
	h.Collect(false)
	require.Equal(t, long, h.roots[0])
	require.False(t, h.IsYoung(long))
	require.NoError(t, h.Verify())

	h.Collect(true)
	require.NoError(t, h.Verify())
	assert.NotEqual(t, long, h.roots[0])
	assert.Equal(t, identity, h.Identity(h.roots[0], false))
	assert.Equal(t, gc.False, h.roots[0].Field(9_999).Car())
	assert.Equal(t, h.roots[0].Size()+gc.PairBytes, h.Stats().Live)
}

func TestAnObjectPinnedDuringASuspendedCollectionSurvivesIt(t *testing.T) {
	for slices := 1; ; slices++ {
		h := testHeap(t, 0)
		h.roots, h.tabled = []gc.Value{h.New(gc.KindBox, h.String("pinned"))}, 1
		h.Unpin(h.Pin(gc.False))
		h.Collect(true)
		h.Stress, h.slices = true, slices
		if h.Collect(true); !h.Suspended() {
			assert.Greater(t, slices, 5)
			return
		}
		pin := h.Pin(h.roots[0].Field(0))
		h.Set(h.roots[0], 0, gc.False)
		require.NoError(t, h.Verify(), "after %d slices", slices)
		assert.Equal(t, "pinned", h.Pinned(pin).Text())
	}
}

func TestAResizedBufferKeepsItsWords(t *testing.T) {
	h := testHeap(t, 0)
	before := h.Budget().Used()
	buffer := h.NewBuffer(512)
	for _, words := range []int{1 << 18, 1 << 22, 1 << 18, 512} {
		used := min(words, len(buffer))
		buffer[0], buffer[used-1] = gc.True, gc.Fixnum(words)
		buffer = h.ResizeBuffer(buffer, used, words)
		require.Len(t, buffer, words)
		assert.Equal(t, []gc.Value{gc.True, gc.Fixnum(words)}, []gc.Value{buffer[0], buffer[used-1]})
		assert.Equal(t, words*gc.WordBytes, h.Budget().Used()-before)
	}
}

func TestVerifyFindsAStoreWithoutTheBarrier(t *testing.T) {
	h := testHeap(t, 0)
	h.roots = []gc.Value{h.New(gc.KindBox, gc.False)}
	h.Collect(true)
	h.roots[0].Init(0, h.Cons(gc.Nil, gc.Nil))
	assert.ErrorContains(t, h.Verify(), "not remembered")
	h.Collect(false)
	assert.ErrorContains(t, h.Verify(), "no object")
}

func TestDeadSymbolsAndIdentitiesAreRefunded(t *testing.T) {
	h := testHeap(t, 0)
	h.roots = []gc.Value{h.Intern("kept")}
	held := make([]int, 6)
	for round := range held {
		for i := range 5000 {
			h.Identity(h.Intern(fmt.Sprint(round, " ", i)), true)
		}
		h.Collect(true)
		held[round] = h.Budget().Used()
	}
	assert.Equal(t, held[0], held[5])
	assert.Equal(t, h.roots[0].Size(), h.Stats().Live)
	assert.Equal(t, h.roots[0], h.Intern("kept"))
}

func TestAFullHeapRefusesAndRecovers(t *testing.T) {
	const limit = 4 << 20
	h := testHeap(t, limit)
	h.roots = []gc.Value{gc.Nil}
	fits := true
	_, refused := exhaustion(func() {
		for fits {
			if h.roots[0] = h.Cons(gc.True, h.roots[0]); h.Due() {
				fits = h.Collect(false)
			}
		}
	})
	assert.True(t, refused || !fits)
	assert.Greater(t, h.InUse(), limit/3, "live data of a third of the limit must fit")
	assert.LessOrEqual(t, h.Budget().Used(), limit+512<<10)
	require.NoError(t, h.Verify())

	exhausted, refused := exhaustion(func() { h.Reserve(1<<20, 1) })
	assert.True(t, refused && exhausted.Retry)
	h.roots[0] = gc.Nil
	assert.True(t, h.Collect(true))
	assert.Equal(t, 1<<20, h.Raw(gc.KindBytevector, 1<<20).Len())
}

func TestAbsurdSizesAreRefusedWithoutALimit(t *testing.T) {
	h := testHeap(t, 0)
	for name, request := range map[string]func(){
		"Reserve":   func() { h.Reserve(math.MaxInt/2, 8) },
		"Charge":    func() { h.Charge(math.MaxInt) },
		"Filled":    func() { h.Filled(gc.KindVector, gc.MaxFixnum, gc.Nil) },
		"NewString": func() { h.NewString(gc.MaxFixnum, true) },
		"Build":     func() { h.Build(gc.KindVector, gc.MaxFixnum, nil) },
	} {
		exhausted, refused := exhaustion(request)
		assert.True(t, refused && !exhausted.Retry, name)
	}
	assert.NoError(t, h.Verify())
}
