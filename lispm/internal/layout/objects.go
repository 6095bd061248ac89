package layout

// The fields of the heap objects that native code looks into.

// The fields of a heap frame. The frame's words follow, with its own values as its entries.
const (
	FrameEntry = iota // of its procedure; the upper half is the Epoch of its link
	FrameNext
	FrameDepth
	FrameTotalWords // with all frames below
	FrameFields
)

// The fields of a continuation.
const (
	ContinuationFrames = iota
	ContinuationExtent
	ContinuationLimits
	ContinuationOverflow
)

// The fields of a coroutine. While it runs, its frames, extent, limits and overflow are its resumer's.
const (
	CoroutineState  = iota
	CoroutineFrames // its procedure, until it starts
	CoroutineExtent
	CoroutineLimits
	CoroutineOverflow
	CoroutineResumer // while it runs: the coroutine that resumed it, or #f
	CoroutineBase    // while it runs: the base of the Run that resumed it
	CoroutineLevel   // and that Run's level
)

// The fields of an extent that follow its parent and its own two values.
const (
	ExtentKind       = iota + 3
	ExtentDepth      // of the frames outside it
	ExtentParameters // an association list with no parameter twice
	ExtentHandlers   // procedures and guard extents, innermost first
	ExtentWinder     // the nearest wind, host or root extent
	ExtentWinders    // how many of those there are
	ExtentEvals      // how many eval extents there are
	ExtentLimits     // the limits outside it
	ExtentOverflow   // the overflow extent outside it
	ExtentBound      // of an overflow extent, in words of stack
	ExtentCoroutine  // the one that it is part of, or #f
	ExtentFields
)

// ParameterValue is the field of a parameter that holds its value outside any parameterize.
const ParameterValue = 0

// The fields of a port, which is a record. Its type lists only the name, so only that is printed.
const (
	PortName = iota + 1
	PortTraits
	// PortData is the string or bytevector that is read or filled, or a handle.
	PortData
	// PortPosition is how much of a string or bytevector has been read or filled.
	PortPosition

	// PortTypeFields is the length of the record type of ports, which no other has.
	PortTypeFields = 3
)

// The first bits of a port's traits.
const (
	PortInput = 1 << iota
	PortOutput
	PortTextual
	PortBinary
	PortInMemory
)

// The fields of a hash table.
const (
	TableKind    = iota // how it compares keys
	TableCount          // of keys
	TableEnd            // the first place that has not been used
	TableEntries        // a vector
	TableBuckets        // a bytevector of 32-bit places
	TableSame           // the equivalence procedure
	TableHash           // the hash procedure
)

// The fields of a hash table's entry, from its place. Place 0 is never used, and ends a chain.
const (
	EntryLink = iota // the next place in the chain above the hash, or #f in a hole
	EntryKey
	EntryValue
	EntryFields
)

// How hash tables hash.
const (
	// The kinds of table up to TableByEqual compare symbols and immediates by identity.
	TableByEqual  = 2
	TableByString = 3

	HashBits = 30
	// Mixing a word in is: exclusive or with it and HashSalt, multiply by HashFactor, and
	// exclusive or of the product's halves. A hash is the top bits of a product with HashSpread.
	HashSalt   = 0x2545f4914f6cdd1d
	HashFactor = 0x9e3779b97f4a7c15
	HashSpread = 0xd6e8feb86659fd93
	// Immediates that differ only in their low HashNearBits fall in near buckets.
	HashNearBits = 10
)
