<ssoMap ver="1.1">
  <user name="CORP\café">
    <domain prefix="ln1" username="CN=u1/O=表示"/>
    <domain prefix="ln2" username="u1"/>
  </user>
</ssoMap>
