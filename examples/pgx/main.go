// Pgx queries Rootward through pgx's own interface. Run it from examples/.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

func main() {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, cmp.Or(os.Getenv("DATABASE_URL"), "postgres://rootward@127.0.0.1:5433/rootward"))
	check(err)
	defer conn.Close(ctx)

	// Parameters.
	var motes int64
	var quartiles []float64
	check(conn.QueryRow(ctx, "SELECT count(*), quantile(temperature, $1::float8[]) FROM sensors WHERE nodeid = ANY($2)",
		[]float64{0.25, 0.75}, []int32{1, 2, 3}).Scan(&motes, &quartiles))
	fmt.Println("motes:", motes, "quartiles:", quartiles)

	// Types.
	everyType, err := os.ReadFile("types.sql")
	check(err)
	rows, _ := conn.Query(ctx, string(everyType))
	for rows.Next() {
		values, err := rows.Values()
		check(err)
		for i, column := range rows.FieldDescriptions() {
			fmt.Printf("%s: %T %[2]v\n", column.Name, values[i])
		}
	}
	check(rows.Err())

	// An error leaves the connection usable.
	_, err = conn.Exec(ctx, "SELECT temprature FROM sensors")
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		fmt.Println("error:", e.Code, e.Hint)
	}

	// Rows arrive as each epoch ends, until the query is canceled.
	rows, _ = conn.Query(ctx, "SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD $1", 200*time.Millisecond)
	var epoch int64
	var median float64
	_, err = pgx.ForEachRow(rows, []any{&epoch, &median}, func() error {
		fmt.Println("epoch", epoch, median)
		if epoch == 3 {
			return conn.PgConn().CancelRequest(ctx)
		}
		return nil
	})
	fmt.Println("stopped:", err)
	check(conn.Ping(ctx))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
