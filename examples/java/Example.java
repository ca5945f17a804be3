import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.*;
import java.util.*;

/** Queries Rootward through JDBC. Run it from examples/, with the driver on the class path. */
public class Example {
    public static void main(String[] args) throws Exception {
        String url = System.getenv().getOrDefault("JDBC_URL", "jdbc:postgresql://127.0.0.1:5433/rootward?user=rootward");
        try (Connection conn = DriverManager.getConnection(url)) {
            // Metadata.
            DatabaseMetaData meta = conn.getMetaData();
            System.out.println("tables: " + column(meta.getTables(null, "public", "%", new String[] {"TABLE"}), "TABLE_NAME"));
            System.out.println("columns: " + column(meta.getColumns(null, "public", "links", "%"), "COLUMN_NAME"));

            // Parameters.
            try (PreparedStatement query = conn.prepareStatement("SELECT count(*), quantile(temperature, ?) FROM sensors WHERE nodeid = ANY(?)")) {
                query.setObject(1, new double[] {0.25, 0.75});
                query.setObject(2, new int[] {1, 2, 3});
                ResultSet rows = query.executeQuery();
                rows.next();
                System.out.println("motes: " + rows.getLong(1) + " quartiles: " + show(rows.getArray(2)));
            }

            // Types. From the sixth run of a statement, the driver asks for binary values.
            try (PreparedStatement query = conn.prepareStatement(Files.readString(Path.of("types.sql")))) {
                Set<String> different = new HashSet<>();
                for (int run = 0; run < 10; run++) {
                    different.add(describe(query.executeQuery()));
                }
                different.forEach(System.out::print);
            }

            // An error leaves the connection usable.
            try (Statement query = conn.createStatement()) {
                query.executeQuery("SELECT temprature FROM sensors");
            } catch (SQLException e) {
                System.out.println("error: " + e.getSQLState());
            }

            // A fetch size streams, but only inside a transaction. Its end stops the query.
            conn.setAutoCommit(false);
            try (PreparedStatement query = conn.prepareStatement("SELECT epoch, median(temperature) FROM sensors SAMPLE PERIOD ?::interval")) {
                query.setString(1, "200ms");
                query.setFetchSize(1);
                ResultSet rows = query.executeQuery();
                for (int i = 0; i < 3 && rows.next(); i++) {
                    System.out.println("epoch " + rows.getLong(1) + " " + rows.getDouble(2));
                }
            }
            conn.setAutoCommit(true);

            // A timeout, or cancel() from another thread, stops a query that is waiting.
            try (Statement query = conn.createStatement()) {
                query.setQueryTimeout(1);
                query.executeQuery("SELECT count(*) FROM sensors SAMPLE PERIOD 1 hour");
            } catch (SQLException e) {
                System.out.println("stopped: " + e.getSQLState() + ", still valid: " + conn.isValid(0));
            }
        }
    }

    static List<String> column(ResultSet rows, String name) throws SQLException {
        List<String> values = new ArrayList<>();
        while (rows.next()) {
            values.add(rows.getString(name));
        }
        return values;
    }

    static String describe(ResultSet rows) throws SQLException {
        ResultSetMetaData columns = rows.getMetaData();
        StringBuilder text = new StringBuilder();
        rows.next();
        for (int i = 1; i <= columns.getColumnCount(); i++) {
            text.append(columns.getColumnLabel(i) + ": " + columns.getColumnClassName(i) + " " + show(rows.getObject(i)) + "\n");
        }
        return text.toString();
    }

    static String show(Object value) throws SQLException {
        if (value instanceof Array array) {
            return Arrays.toString((Object[]) array.getArray());
        }
        return value instanceof byte[] bytes ? Arrays.toString(bytes) : String.valueOf(value);
    }
}
