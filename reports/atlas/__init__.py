"""The atlas, which sets many results side by side: its tables, plots and downloads."""
