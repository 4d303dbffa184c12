"""A fund's benchmark (业绩比较基准): its text read into parts, and what each part holds."""
