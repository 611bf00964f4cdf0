-- Lets Opusgraph's nodes update the graph through /sparql. Only they may be able to reach the server.
grant SPARQL_UPDATE to "SPARQL";
DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7);
checkpoint;
