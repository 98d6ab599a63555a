package openfga

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/google/uuid"

	"rowgate/bench/fixture"
	"rowgate/bench/httpload"
)

// Reading is all that is asked about, so an owner is one more reader.
//
//go:embed model.json
var model []byte

type tuple struct {
	User     string `json:"user"`
	Relation string `json:"relation"`
	Object   string `json:"object,omitempty"`
}

func user(id uuid.UUID) string { return "user:" + id.String() }
func item(id uuid.UUID) string { return "item:" + id.String() }

func tuplesOf(forest *fixture.Forest) (tuples []tuple) {
	principal := func(id uuid.UUID) string {
		if forest.IsGroup(id) {
			return "group:" + id.String() + "#member"
		}
		return user(id)
	}
	for _, membership := range forest.Memberships {
		tuples = append(tuples, tuple{principal(membership.Member), "member", "group:" + membership.Group.String()})
	}
	for _, node := range forest.Nodes {
		if node.Parent == nil {
			tuples = append(tuples, tuple{user(fixture.Keeper.ID()), "reader", item(node.ID)})
		} else {
			tuples = append(tuples, tuple{item(node.Parent.ID), "parent", item(node.ID)})
		}
		for _, reader := range node.Readers {
			tuples = append(tuples, tuple{principal(reader), "reader", item(node.ID)})
		}
	}
	return tuples
}

// Load makes the store, and writes the forest to it through the API. Autovacuum is off, so it
// calls analyze now and then; otherwise each write would read every tuple.
func (s *Server) Load(forest *fixture.Forest, analyze func() error) error {
	client, err := httpload.Dial(s.Port)
	if err != nil {
		return err
	}
	defer client.Close()
	var made struct {
		Store string `json:"id"`
		Model string `json:"authorization_model_id"`
	}
	keep := func(answer []byte) error { return json.Unmarshal(answer, &made) }
	if err := client.Send(new(httpload.NewPost("/stores", presharedKey, []byte(`{"name": "bench"}`), keep))); err != nil {
		return err
	}
	if err := client.Send(new(httpload.NewPost("/stores/"+made.Store+"/authorization-models", presharedKey, model, keep))); err != nil {
		return err
	}
	s.store, s.model = made.Store, made.Model
	for number, tuples := range slices.Collect(slices.Chunk(tuplesOf(forest), tuplesPerWrite)) {
		if number%10 == 3 {
			if err := analyze(); err != nil {
				return err
			}
		}
		if err := client.Send(new(s.post("write", question{Writes: map[string][]tuple{"tuple_keys": tuples}}, keep))); err != nil {
			return err
		}
	}
	return nil
}

// question is the body of any request to the store. Naming the model spares OpenFGA a look-up.
type question struct {
	Model    string             `json:"authorization_model_id"`
	Writes   map[string][]tuple `json:"writes,omitempty"`
	Key      *tuple             `json:"tuple_key,omitempty"`
	User     string             `json:"user,omitempty"`
	Relation string             `json:"relation,omitempty"`
	Type     string             `json:"type,omitempty"`
}

func (s *Server) post(action string, q question, check func([]byte) error) httpload.Request {
	q.Model = s.model
	body, _ := json.Marshal(q) // It holds only text.
	return httpload.NewPost("/stores/"+s.store+"/"+action, presharedKey, body, check)
}

// Check asks whether a caller may read an item, and fails on any other answer than the one given.
func (s *Server) Check(caller fixture.Caller, id uuid.UUID, allowed bool) httpload.Request {
	return s.post("check", question{Key: &tuple{user(caller.ID()), "reader", item(id)}}, func(body []byte) error {
		var answer struct{ Allowed *bool }
		if json.Unmarshal(body, &answer) != nil || answer.Allowed == nil || *answer.Allowed != allowed {
			return fmt.Errorf("OpenFGA's Check of %s for %s should be %t: %.200s", id, caller.Subject, allowed, body)
		}
		return nil
	})
}

// ListObjects asks for all that a caller may read. Its first answer must be just those
// items. Later ones, which come under load and each in another order, must be as many.
func (s *Server) ListObjects(caller fixture.Caller, seen []fixture.Ref) httpload.Request {
	var wanted []string
	for _, each := range seen {
		wanted = append(wanted, item(each.ID))
	}
	slices.Sort(wanted)
	compared := false
	return s.post("list-objects", question{User: user(caller.ID()), Relation: "reader", Type: "item"}, func(body []byte) error {
		if listed := bytes.Count(body, []byte(`"item:`)); listed != len(wanted) {
			return fmt.Errorf("OpenFGA lists %d items for %s, who sees %d", listed, caller.Subject, len(wanted))
		} else if compared {
			return nil
		}
		var answer struct{ Objects []string }
		if json.Unmarshal(body, &answer) != nil || !slices.Equal(slices.Sorted(slices.Values(answer.Objects)), wanted) {
			return fmt.Errorf("OpenFGA lists other items than %s sees", caller.Subject)
		}
		compared = true
		return nil
	})
}
