"""Classes of functions. A class is a list of properties, and a property is one file that adds its rows."""
