SELECT who, id, country FROM clicks JOIN users USING (who) WHERE id > 40
