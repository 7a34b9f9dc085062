package system

import "sync"

// cache is a sync.Map. As a plain field, that would have its generic insides compiled again by every package that
// can reach a Definition, which would add a tenth of a second to each notebook cell.
type cache interface {
	Load(key any) (value any, known bool)
	LoadOrStore(key, value any) (kept any, known bool)
}

func newCache() cache { return new(sync.Map) }
