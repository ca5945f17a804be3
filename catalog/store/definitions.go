package store

import (
	"encoding/json"
	"errors"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/rootward/rootward/types"
)

// Role is a user.
type Role struct {
	Name      string `json:"name"`
	Superuser bool   `json:"superuser"`
	Login     bool   `json:"login"`
	// Verifier is the SCRAM form of the password, or empty if there is none.
	Verifier string `json:"verifier,omitempty"`
}

// View is the definition of a materialized view.
type View struct {
	// ID tells the view from all others, also earlier ones of the same name.
	ID       string            `json:"id"`
	Name     string            `json:"name"`
	Owner    string            `json:"owner"`
	SQL      string            `json:"sql"`
	Columns  []Column          `json:"columns"`
	Settings map[string]string `json:"settings"`
	// Retain is how long rows are kept, or 0 to keep them all.
	Retain time.Duration `json:"retain_ns,omitempty"`
}

// Column is a column of a view.
type Column struct {
	Name string     `json:"name"`
	Type types.Type `json:"type"`
}

func (v *View) epochsBucket() []byte { return []byte("epochs/" + v.ID) }
func (v *View) blocksBucket() []byte { return []byte("blocks/" + v.ID) }

// Roles returns the stored roles in order of name.
func (s *Store) Roles() ([]Role, error) { return list[Role](s, rolesBucket) }

// Views returns the stored views in order of name.
func (s *Store) Views() ([]View, error) { return list[View](s, viewsBucket) }

func list[T Role | View](s *Store, bucket []byte) ([]T, error) {
	var all []T
	err := s.read(func(tx *bolt.Tx) error {
		return tx.Bucket(bucket).ForEach(func(key, record []byte) error {
			content, err := contentOf(key, record)
			if err != nil {
				return err
			}
			var item T
			if err := json.Unmarshal(content, &item); err != nil {
				return damage(err.Error())
			}
			all = append(all, item)
			return nil
		})
	})
	return all, err
}

// Change is one step of [Store.Apply].
type Change struct {
	apply func(*bolt.Tx) error
}

// Apply makes all of the changes, or none.
func (s *Store) Apply(changes ...Change) error {
	return s.write(func(tx *bolt.Tx) error {
		for _, change := range changes {
			if err := change.apply(tx); err != nil {
				return err
			}
		}
		return nil
	})
}

// PutRole adds or replaces a role.
func PutRole(r Role) Change {
	return Change{func(tx *bolt.Tx) error { return putJSON(tx.Bucket(rolesBucket), r.Name, r) }}
}

// DropRole removes a role.
func DropRole(name string) Change {
	return Change{func(tx *bolt.Tx) error { return remove(tx.Bucket(rolesBucket), []byte(name)) }}
}

// CreateView adds a view that has no rows.
func CreateView(v *View) Change {
	return Change{func(tx *bolt.Tx) error {
		_, epochsErr := tx.CreateBucket(v.epochsBucket())
		_, blocksErr := tx.CreateBucket(v.blocksBucket())
		return errors.Join(epochsErr, blocksErr, putJSON(tx.Bucket(viewsBucket), v.Name, *v))
	}}
}

// DropView removes a view and its rows.
func DropView(v *View) Change {
	return Change{func(tx *bolt.Tx) error {
		return errors.Join(tx.DeleteBucket(v.epochsBucket()), tx.DeleteBucket(v.blocksBucket()),
			remove(tx.Bucket(viewsBucket), []byte(v.Name)))
	}}
}

func putJSON[T Role | View](bucket *bolt.Bucket, name string, item T) error {
	content, err := json.Marshal(item)
	if err != nil {
		return err
	}
	return put(bucket, []byte(name), content)
}
