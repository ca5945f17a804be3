// Databasesql queries Rootward through database/sql. Run it from examples/, with
// the driver as its argument: pgx, or postgres for lib/pq.
package main

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"log"
	"os"

	_ "github.com/jackc/pgx/v5/stdlib"
	"github.com/lib/pq"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: databasesql pgx|postgres")
	}
	db, err := sql.Open(os.Args[1], cmp.Or(os.Getenv("DATABASE_URL"), "postgres://rootward@127.0.0.1:5433/rootward?sslmode=disable"))
	check(err)
	defer db.Close()

	// Parameters.
	var motes int64
	var quartiles []float64
	check(db.QueryRow("SELECT count(*), quantile(temperature, $1::float8[]) FROM sensors WHERE nodeid = ANY($2)",
		pq.Array([]float64{0.25, 0.75}), pq.Array([]int32{1, 2, 3})).Scan(&motes, pq.Array(&quartiles)))
	fmt.Println("motes:", motes, "quartiles:", quartiles)

	printTypes(db)

	// An error leaves the connection usable.
	_, err = db.Exec("SELECT temprature FROM sensors")
	fmt.Println("error:", err)

	// Rows arrive as each epoch ends. Cancel the context to stop: Close alone would wait for the last row.
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	rows, err := db.QueryContext(ctx, "SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD $1", "200ms")
	check(err)
	for rows.Next() {
		var epoch int64
		var median float64
		check(rows.Scan(&epoch, &median))
		fmt.Println("epoch", epoch, median)
		if epoch == 3 {
			cancel()
		}
	}
	fmt.Println("stopped:", rows.Err())
	check(db.Ping())
}

func printTypes(db *sql.DB) {
	everyType, err := os.ReadFile("types.sql")
	check(err)
	rows, err := db.Query(string(everyType))
	check(err)
	columns, err := rows.ColumnTypes()
	check(err)
	values := make([]any, len(columns))
	for i := range values {
		values[i] = new(sql.NullString)
	}
	for rows.Next() {
		check(rows.Scan(values...))
		for i, column := range columns {
			fmt.Printf("%s: %s %q\n", column.Name(), column.DatabaseTypeName(), values[i].(*sql.NullString).String)
		}
	}
	check(rows.Err())
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
