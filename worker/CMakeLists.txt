sp_add_subfolders()
