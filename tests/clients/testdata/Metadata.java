import java.lang.reflect.*;
import java.sql.*;
import java.util.*;

/** Calls every method of DatabaseMetaData, and prints what a database browser would show. */
public class Metadata {
    public static void main(String[] args) throws Exception {
        try (Connection conn = DriverManager.getConnection(System.getenv("JDBC_URL"))) {
            DatabaseMetaData meta = conn.getMetaData();
            Set<String> filled = new TreeSet<>();
            for (Method method : DatabaseMetaData.class.getDeclaredMethods()) {
                Object[] arguments = Arrays.stream(method.getParameterTypes())
                    .map(type -> type == int.class ? (Object) 0 : type == boolean.class ? (Object) true : null).toArray();
                if (method.getName().equals("getIndexInfo") || method.getName().equals("getBestRowIdentifier")) {
                    arguments[2] = "sensors";
                }
                try {
                    if (method.invoke(meta, arguments) instanceof ResultSet rows && rows.next()) {
                        filled.add(method.getName());
                    }
                } catch (InvocationTargetException e) {
                    if (!(e.getCause() instanceof SQLFeatureNotSupportedException)) { // which is the driver's own refusal
                        throw new Exception(method.getName(), e.getCause());
                    }
                }
            }
            filled.forEach(name -> System.out.println(name + " has rows"));
            print(meta.getTables(null, "public", "sensors", null), "TABLE_TYPE", "REMARKS");
            print(meta.getColumns(null, "public", "links", null), "COLUMN_NAME", "TYPE_NAME", "IS_NULLABLE", "REMARKS");
            print(meta.getFunctions(null, "public", "coverage"), "FUNCTION_NAME", "REMARKS");
            System.out.println(meta.getDatabaseMajorVersion() + " " + meta.getSQLKeywords().contains("ilike") + " " + conn.getSchema());

            ResultSetMetaData columns = conn.prepareStatement("SELECT nodeid AS id, temperature::numeric(5, 2) FROM sensors").getMetaData();
            for (int i = 1; i <= columns.getColumnCount(); i++) {
                System.out.printf("%s of \"%s\": %s(%d, %d)%n",
                    columns.getColumnLabel(i), columns.getTableName(i), columns.getColumnTypeName(i), columns.getPrecision(i), columns.getScale(i));
            }
        }
    }

    static void print(ResultSet rows, String... columns) throws SQLException {
        while (rows.next()) {
            StringJoiner line = new StringJoiner(" | ");
            for (String column : columns) {
                line.add(rows.getString(column));
            }
            System.out.println(line);
        }
    }
}
